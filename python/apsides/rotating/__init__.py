"""The frame that turns with a star and a planet: its models, and the survey of moons."""
