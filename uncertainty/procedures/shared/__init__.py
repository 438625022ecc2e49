"""What two or more methods use. A method imports from here, and never from another method."""
