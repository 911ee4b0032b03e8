"""What the site's pages list. The site always reads SQLite, on a connection that gives true and false as 1 and 0."""
