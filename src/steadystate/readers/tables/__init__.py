"""One reader for every table. `reader.py` is its entrance, and each module of `kinds/` declares the columns of one."""
