"""The workbench: the site, with pages on which a curator changes the working library."""
