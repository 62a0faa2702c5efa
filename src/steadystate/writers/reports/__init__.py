"""Results as self-contained HTML pages, made of tables and plots."""
