"""`rbd edit`: a local page in which a diagram is drawn, and answered as it changes.

The model's text is the only state. A gesture on the page is an operation that changes the text, and the picture and the
answer are then made from that text, which `draft.py` holds. `launch.py` starts the server, `routes.py` has the page's
calls, `guards.py` and `folder.py` say what a request may do, and `workers.py` keeps slow work in other processes. The
page itself is in `page/`.
"""
