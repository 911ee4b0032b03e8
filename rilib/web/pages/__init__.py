"""The pages of the site. Each is a function from a SiteVisit to a Response, and plugin.py gives it its address."""
