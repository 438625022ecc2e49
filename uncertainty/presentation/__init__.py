"""Results as people read them: stated under the terms that apply, rounded, and set as tables and plots."""
