"""Elements, functions, failures and effects, and keeping the rows and their ratings in step with them."""
