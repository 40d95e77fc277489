"""What pictures and plots are both drawn with."""
