"""What the projected gradient needs to cope with a capacity."""
