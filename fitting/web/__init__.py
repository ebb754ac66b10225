"""The local web app: clicks in, one call to a job, and its document out.

- `server`, `guards`: listening on loopback, and what every request must pass.
- `routes`, `uploads`: what each address does, and how a survey arrives.
- `pages`, `templates/`, `static/`: what each step shows.
- `workspace`, `edits`, `settings`, `scenarios`: a user's choices, and the controls that set them.
- `store`: the surveys held in memory, each with its workspaces and jobs.
- `workers`, `tasks`: the processes that read and fit, and what they are asked to do.
- `downloads`: the files to keep, and the commands that make them again.

It reaches the numerical layers only through `api`, and writes no file.
"""
