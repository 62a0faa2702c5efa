"""Every frozen result. Writers import these, and nothing above them."""
