"""In: ten-minute means, as each interval closes. Out: the law of the next three hours' highest."""
