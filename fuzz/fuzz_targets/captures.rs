#![no_main]

omarest_fuzz::target!(omarest_fuzz::captures::check, omarest_fuzz::captures::sample);
