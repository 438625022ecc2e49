"""The staff's page that turns the portal on and off."""
