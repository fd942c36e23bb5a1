"""The front of a program that comes apart into blocks, from solves of one block at a time."""
