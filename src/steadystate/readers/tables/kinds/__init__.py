"""The kinds of table. Each declares its columns, and turns the rows that the reader gives into plain data."""
