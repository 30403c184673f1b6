"""What stays on the screen whichever page is open. No part of it ever changes its size."""
