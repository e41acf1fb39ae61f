"""The rules of docs/conventions.md, for every public function, from one table.

Costly rows meet a sample of the layouts, units and odd parameters; APSIDES_TEST_FULL=1 gives all.
"""
