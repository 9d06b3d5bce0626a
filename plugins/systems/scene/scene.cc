// The scene system.
