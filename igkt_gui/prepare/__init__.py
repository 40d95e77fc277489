"""What preparing any kind of data needs: noise, missing values, rectangles and weights."""
