"""One module per tab, each naming its class as TAB."""
