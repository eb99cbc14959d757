"""What more than one page draws: arrays in, inline SVG and HTML out, in one house style."""
