"""The planner app. Data flows one way: form → scenario → solve → view → board."""
