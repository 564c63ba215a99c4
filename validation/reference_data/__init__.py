"""Makes the reference data that comes from packages on PyPI. Start at make.py."""
