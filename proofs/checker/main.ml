(* The command around the extracted checker: it reads files, prints, and sets the exit code. *)

let usage =
  "Usage: tubecert-verified [--print-problem] CERT...\n\
   Checks each certificate, or each *.cert.json in a folder. --print-problem prints each problem as it was\n\
   read, and checks nothing. Exits 0 if all are valid, 1 if one is rejected, and 2 if one cannot be read."

let text chars = String.of_seq (List.to_seq chars)
let print_lines = List.iter (fun line -> Printf.printf "  %s\n" (text line))

let contents path =
  let channel = open_in_bin path in
  let bytes = really_input_string channel (in_channel_length channel) in
  close_in channel;
  String.fold_right List.cons bytes []

let check path =
  let valid caveats problem claim =
    Printf.printf "VALID %s\n" path;
    print_lines caveats;
    print_endline "  For every allowed start, disturbance and unknown constant:";
    print_lines (Verified.claim_lines problem claim);
    0
  in
  match Verified.check (contents path) with
  | Verified.Proved (problem, claim) -> valid [] problem claim
  | Verified.ProvedWithPeriod (period, problem, claim) -> valid (Verified.period_lines problem period) problem claim
  | Verified.Refused reason -> Printf.printf "REJECTED %s: %s\n" path (text reason); 1

let print_problem path =
  match Verified.read (contents path) with
  | Some (problem, _) -> Printf.printf "%s\n" path; print_lines (Verified.problem_lines problem); 0
  | None -> Printf.printf "REJECTED %s: it states no problem and claim that the specification reads\n" path; 1

let worst run = List.fold_left (fun code path -> let own = run path in flush stdout; max code own) 0

let rec certificates folder =
  List.sort compare (Array.to_list (Sys.readdir folder))
  |> List.concat_map (fun name ->
         let path = Filename.concat folder name in
         if Sys.is_directory path then certificates path else if Filename.check_suffix name ".cert.json" then [ path ] else [])

let rec visit run path =
  try
    if not (Sys.is_directory path) then run path
    else match certificates path with
      | [] -> raise (Sys_error (path ^ " holds no *.cert.json"))
      | paths -> worst (visit run) paths
  with
  | Sys_error message -> Printf.eprintf "error: %s\n" message; 2
  | Stack_overflow | Out_of_memory -> Printf.printf "REJECTED %s: it is too large to check\n" path; 1

let () =
  Gc.set { (Gc.get ()) with minor_heap_size = 4194304; space_overhead = 200 };
  match List.tl (Array.to_list Sys.argv) with
  | [ ("--help" | "-h") ] -> print_endline usage
  | "--print-problem" :: (_ :: _ as paths) -> exit (worst (visit print_problem) paths)
  | first :: _ as paths when not (String.starts_with ~prefix:"-" first) -> exit (worst (visit check) paths)
  | _ -> prerr_endline usage; exit 2
