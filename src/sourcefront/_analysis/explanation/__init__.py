"""What each rule costs, and the price at which a lost offer would have won."""
