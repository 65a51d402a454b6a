"""The main job: the whole verdict on a design."""
