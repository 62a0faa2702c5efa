"""From a model to a verified result. Nothing here knows of files or terminals.

`preparation` applies the options and makes a problem. `plan` lists the `routes` to try for it, and `solve` runs them.
`verification` alone decides whether a point counts, and `assembly` builds the result, with words from `messages`.
"""
