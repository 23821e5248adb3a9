"""Measures uypo beside its peers. Run it with shell/bench/run."""
