"""Typed text to numbers, matrices and formulas.

An answer passes through these stages:

1. `text`, `latex` and `printouts` bring characters, LaTeX and the output of programs to plain notation.
2. `tokens` cuts that into numbers, words, signs and bracketed groups.
3. `grammar` makes a `tree` of the tokens, with the help of `layout`, `labels` and `unit_phrases`.
4. `values` works the tree out.
5. `numbers` or `formulas` chooses among the readings, and `placing` puts numbers into their step,
   where `naming` says what their labels mean.

`column` does this for a class, and leaves the plainest answers to `bulk`.
"""
