"""The sky as one receiver sees it, and what is known of it without a run."""
