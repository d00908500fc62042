"""From a site to the Plan: sections, need, panels, selection and pricing."""
