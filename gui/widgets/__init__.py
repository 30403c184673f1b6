"""Controls that several pages use. Text in them is never markup."""
