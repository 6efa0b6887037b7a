"""The report to hand over: one HTML page, which needs no network and prints well."""
