module shapes;  % Modules, statements of one's own, embedding, and errors.

create!-package('(shapes), nil);
exports area;
imports reval;

procedure area side; side*side;
copyd('plain_area, 'area);
procedure area side; << prin2t "measuring"; plain_area side >>;
print area 4;

procedure announce items; for each item in items do print item;
put('announce, 'stat, 'rlis);
announce a, a + 1;

procedure greet(); prin2t "hello";
put('greet, 'stat, 'endstat);
greet;

procedure attempt form;
  begin scalar outcome;
    outcome := errorset!*(form, nil);
    return if errorp outcome then 'failed else car outcome
  end;

print attempt {'quotient, 6, 3};
print attempt {'quotient, 6, 0};
print attempt {'length, mkquote '(a b)};
print errorset('(error 13 "unlucky"), nil, nil);

% The messages of these go to the output, and hosts lay them out differently.
procedure quietly form;
  begin scalar channel, before, outcome;
    channel := open("messages.txt", 'output);
    before := wrs channel;
    outcome := attempt form;
    wrs before;
    close channel;
    return outcome
  end;

print quietly '(rederr "no");
print quietly '(typerr 'x "number");
procedure refuse(); rerror(shapes, 1, "no");
print quietly '(refuse);

endmodule;
end;
