"""From config files to checked studies."""
