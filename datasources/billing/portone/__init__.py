"""PortOne V2: memberships."""
