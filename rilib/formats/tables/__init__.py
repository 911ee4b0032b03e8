"""Tables, whoever made them."""
