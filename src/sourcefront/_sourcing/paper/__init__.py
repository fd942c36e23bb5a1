"""Section 5 of Che, Chiang and Tsai (2022), repeated on the reconstructed case."""
