"""What the pages share: the rig, the open campaign, and the processes that serve them."""
