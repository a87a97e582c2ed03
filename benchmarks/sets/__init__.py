"""The data sets, one module for each area.

They are written for the release's tables, and reach today's through the migrations. So a new
column needs no change here.
"""
