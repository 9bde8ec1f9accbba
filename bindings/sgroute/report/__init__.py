"""Results for people: tables, plots, a web page, and the files of `sgroute run --out`."""
