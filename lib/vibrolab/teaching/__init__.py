"""What the lessons are made with: sliders, and exercises that check themselves."""
