"""From land use, zones or a planner's table to trips between junctions."""
