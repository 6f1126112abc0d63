"""The header's search box: units, assets, parts and requisitions within a person's rights."""
