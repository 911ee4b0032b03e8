"""Files on their way to being imported or identified, with the choices made about them so far."""
