"""Trading days, and rules that pick dates from them."""
