"""The innermost loops, in C where that was compiled at installation and suits the processor, and else in NumPy."""
