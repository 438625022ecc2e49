"""`site` runs a laboratory, `standalone` serves commands that need no database, and `common` is in both."""
