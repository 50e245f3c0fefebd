# shellcheck shell=bash
# pdflatex with booktabs and longtable, which the tables must fit a page in.

apt_install texlive-latex-base texlive-latex-recommended
