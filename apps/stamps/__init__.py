"""Keeps results, and tells whether anything behind one has changed.

The database's own triggers add a random positive number to a unit's stamp with every write that concerns it, so no way
of writing can forget to, and a write that is rolled back leaves none. Each addition is filed under the earliest moment
that the write can affect: logging today's failure leaves last year's results standing.
"""
