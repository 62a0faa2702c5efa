"""Results as data: tables, JSON records and matrices."""
