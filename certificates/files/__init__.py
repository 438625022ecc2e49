"""A certificate's sealed PDF and its DCC."""
