"""Results in, figures out: plain dicts, with no numerics and no Dash."""
