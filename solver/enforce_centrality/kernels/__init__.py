"""The inner loops that large networks spend their time in, and the threads that share them."""
