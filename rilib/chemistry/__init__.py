"""Names, structures, derivatives and stationary phases. Pure: values in, values out."""
