"""A second model of C-3 Phase I, written from docs/phase1.md and docs/assets.md."""
