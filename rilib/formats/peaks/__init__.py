"""Peak tables from instruments and data-processing programs."""
